"""All that knows how Panel and Bokeh use threads and sockets."""
