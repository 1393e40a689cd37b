# For nodes that have only Ray:
#   ray job submit --working-dir . --runtime-env jobs/runtime-env.yaml -- python jobs/solve.py ...
# The list is pyproject.toml's without Ray. Add ortools for --algorithm cpsat.
pip:
  - charset-normalizer>=3.3
  - click>=8.1
  - matplotlib>=3.9
  - numba>=0.68,<0.69
  - numpy>=2.1
  - psutil>=5.9.4
  - pyarrow>=18
  - python-calamine>=0.12
  - rich>=13
  - scipy>=1.13
  - starlette>=0.47
  - tzdata; sys_platform == 'win32'
  - uvicorn>=0.30
  - xlrd>=2.0.1
  - xlsxwriter>=3.2
env_vars:
  # Ray's images are on Pacific time. Put the shop's zone here, such as Europe/Berlin.
  TZ: Etc/UTC
