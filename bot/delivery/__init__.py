"""Getting messages to chats: at a permitted pace, through outages, from one process at a time."""
