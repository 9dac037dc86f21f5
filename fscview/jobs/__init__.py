"""What the command line, the workbench and scripts ask for: values in, results and progress out."""
