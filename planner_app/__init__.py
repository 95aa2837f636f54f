"""The Clearway application: projects, file formats, charts, the window and the command line."""
