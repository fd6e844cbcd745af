"""Measures, statistics, figures and pages, made from stored runs alone."""
