"""Files that hold a graph, and the problems that can be asked of one."""
