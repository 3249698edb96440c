"""The pricing problem: graphs, labelling, and pricing by inspection."""
