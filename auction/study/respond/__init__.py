"""`respond`: what an auction comes to when bidders answer its rules, and one another."""
