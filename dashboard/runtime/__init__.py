"""The code that depends on how Panel and Bokeh use threads and sockets."""
