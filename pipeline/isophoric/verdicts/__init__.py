"""Requirements against figures: at one steering, over a scan, and under errors."""
