"""The Gompertz fit, the default forecast, and their scores."""
