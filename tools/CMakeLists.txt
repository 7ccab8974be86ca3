# Tools are added with their sources.
