"""The printed reports. Python works out every word and coordinate, and a Typst template lays them out."""
