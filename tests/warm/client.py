"""Stands in for ``python``: hands its arguments, folder, environment and streams to the server."""

import os
import pickle
import socket
import sys

with socket.socket(socket.AF_UNIX) as server:
    server.connect(sys.argv[1])
    socket.send_fds(server, [b" "], [0, 1, 2])
    server.sendall(pickle.dumps((sys.argv[2:], os.getcwd(), dict(os.environ))))  # noqa: PTH109
    sys.exit(server.recv(1)[0])
