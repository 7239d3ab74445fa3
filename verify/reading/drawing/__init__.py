"""From a DXF drawing to the outline of its part. `dxf.read_drawing` takes the steps in turn."""
