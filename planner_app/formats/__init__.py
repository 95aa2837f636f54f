"""One module for each format read or written.

problem_file, result_*, summary_file                 Clearway's own files
catalogue                                            the table of formats that can be imported
importing, sources, gathering, recognition           an import: which files, in which format and role
networks/, attachments/                              the readers of networks, and of what is added to them
table_files, tabular/, coordinates, units            rows and columns from any file, and what they mean
limits, text, json_text, xml_text, date_text         bytes and text, however they were saved
csv_cells, mbtiles                                   CSV that is safe in a spreadsheet; map tiles
"""
