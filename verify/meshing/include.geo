// gmsh drops a file's last statement if no line break follows it, but not that of a file that it includes.
Include Str(kt_verify_script);
