"""The numerical machinery: coordinates, objectives, and the search from many starts."""
