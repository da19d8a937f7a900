"""The contents of the plots, which the dashboard and the exports share, and the Matplotlib figures for export."""
