"""Where an instance's tables come from: the files of a folder, data frames or a graph."""
