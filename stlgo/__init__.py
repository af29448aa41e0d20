"""stlgo"""
