"""What the bot answers. No messenger appears here."""
