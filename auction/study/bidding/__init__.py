"""The one model of costs, caps, bids and margins that `bid`, `respond` and `power` share. All of it is [assumed]."""
