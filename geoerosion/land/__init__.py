"""The daily column of every land unit, which yields the surface that water and wind erode."""
