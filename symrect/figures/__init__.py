"""What each plot shows. `printed` draws that with Matplotlib, and `interactive` with HoloViews and Bokeh."""
