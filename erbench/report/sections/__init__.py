"""What a report says: one module for each section, with its tables and captions."""
