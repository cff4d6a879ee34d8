"""The Faust app, and the region, refit and notifier agents."""
