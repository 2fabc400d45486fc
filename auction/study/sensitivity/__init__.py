"""Sensitivity: each difference that a result leads with, worked out again under other assumptions."""
