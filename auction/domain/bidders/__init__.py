"""What is [assumed] of bidders whose offers are not known: their caps, how they are grouped, and beliefs about them."""
