version: v2
modules:
  - path: protos
  # .ci/lint copies the HTTP annotations here from the Google.Api.CommonProtos package.
  - path: artifacts/imports
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # A call that gives a job or an alignment returns it bare, which reads better as JSON.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use:
    - FILE
