"""The covers behind the cuts for each pair."""
