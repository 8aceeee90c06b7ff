"""An empty FastAPI POST route under the same server and parser: what HTTP itself costs."""

import sys

import uvicorn
from fastapi import FastAPI

app = FastAPI()


@app.post("/v1/release")
async def empty() -> dict[str, str]:
    return {}


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[-1]), http="h11", log_level="error", timeout_keep_alive=75)
