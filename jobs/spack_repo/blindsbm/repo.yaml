repo:
  namespace: blindsbm
  api: v2.0
