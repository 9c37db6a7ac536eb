"""Line graphs as plain data. `plots` draws them in Matplotlib, and `sketches` in the page."""
