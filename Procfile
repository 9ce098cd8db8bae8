web: python server.py --host 0.0.0.0 --web-port ${PORT:-8000}
