"""The plots as HoloViews and Bokeh objects, for the dashboard and for HTML files. They take seconds to import."""
