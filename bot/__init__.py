"""The bot: one set of commands, a module per messenger, and delivery."""
