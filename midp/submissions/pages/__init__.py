"""The pages on which providers submit data, and on which its receipts and history are read."""
