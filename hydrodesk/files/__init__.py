"""Reading and writing: data files, workbooks and project files."""
