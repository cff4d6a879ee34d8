"""The situation report's pages, the same whether written to files or served live."""
