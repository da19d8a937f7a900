"""What pages are made of: plots, the headline, the sidebar and downloads."""
