"""From requirements to a layout."""
