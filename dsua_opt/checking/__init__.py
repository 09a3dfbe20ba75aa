"""What `dsua_opt.testing` offers."""
