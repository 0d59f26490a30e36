"""The workbench in the browser. It edits case files, and shows what the commands find."""
