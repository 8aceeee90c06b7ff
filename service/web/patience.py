"""How many seconds the service waits for a client."""

# For a request's head, for more of its body, or for a piece of an answer to be taken.
STALL = 30.0
WHOLE_BODY = 120.0
# Longer than a proxy keeps an idle connection, or the two race and the proxy reports a 502.
IDLE = 75
# Once the service is stopping: for a job to start, and for all of a body or of an answer.
WHEN_STOPPING = 10
