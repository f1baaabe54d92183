"""The client of the fork server, which tests run in place of ``python``.

It sends its arguments, working directory, environment and standard streams to ``server.py``, and
exits with the status of the process that the server forks for it.
"""

import os
import pickle
import socket
import sys

with socket.socket(socket.AF_UNIX) as server:
    server.connect(sys.argv[1])
    socket.send_fds(server, [b" "], [0, 1, 2])
    server.sendall(pickle.dumps((sys.argv[2:], os.getcwd(), dict(os.environ))))  # noqa: PTH109
    sys.exit(server.recv(1)[0])
