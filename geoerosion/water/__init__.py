"""Erosion by water in each cell: peak flow, RUSLE and delivery to the channel."""
