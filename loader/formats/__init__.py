"""One module a format. Each turns a document into a network, or into part of one."""
