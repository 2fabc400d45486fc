"""From a user's tables to the records that the rules take, with every problem named."""
