"""An OpenID provider on loopback that checks what a strict one does, and whose answers a test can spoil."""

import hashlib
import json
import secrets
import threading
import time
from base64 import b64encode, urlsafe_b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

CLIENT_ID, CLIENT_SECRET = "vastus", "a-test-secret"


def base64url(data):
    return urlsafe_b64encode(data).decode().rstrip("=")


def new_key():
    return rsa.generate_private_key(65537, 2048)


class Provider(ThreadingHTTPServer):
    """It signs in whoever `claims` describes, with no page of its own."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.issuer, self.grants = f"http://127.0.0.1:{self.server_port}", {}
        self.key, self.key_id = new_key(), "first"
        self.reset()

    def reset(self):
        self.claims = {
            "sub": secrets.token_hex(8),
            "name": f"Person {secrets.token_hex(4)}",
            "roles": ["vastus-therapist"],
        }
        self.user_info, self.signs_with, self.algorithm, self.down = {}, None, "RS256", False

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    @property
    def settings(self):
        return {"oidc_issuer": self.issuer, "oidc_client_id": CLIENT_ID, "oidc_client_secret": CLIENT_SECRET}

    def id_token(self, nonce):
        usual = {"iss": self.issuer, "aud": CLIENT_ID, "nonce": nonce, "iat": int(time.time())}
        claims = usual | {"exp": usual["iat"] + 300} | self.claims
        parts = (
            {"alg": self.algorithm, "kid": self.key_id},
            {k: v for k, v in claims.items() if v is not None},
        )
        signed = ".".join(base64url(json.dumps(part).encode()) for part in parts)
        signature = (self.signs_with or self.key).sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        return f"{signed}.{'' if self.algorithm == 'none' else base64url(signature)}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        if address.path == "/authorize":
            asked, code = dict(parse_qsl(address.query)), secrets.token_hex(8)
            provider.grants[code] = asked
            back = urlencode({"code": code, "state": asked["state"]})
            return self.answer(302, {}, Location=f"{asked['redirect_uri']}?{back}")
        modulus = provider.key.public_key().public_numbers().n.to_bytes(256)
        endpoints = {"authorization_endpoint": "authorize", "token_endpoint": "token"}
        endpoints |= {"jwks_uri": "keys", "userinfo_endpoint": "user"}
        documents = {
            "/.well-known/openid-configuration": {
                name: f"{provider.issuer}/{path}" for name, path in endpoints.items()
            }
            | {"issuer": provider.issuer, "id_token_signing_alg_values_supported": ["RS256", "none"]},
            "/keys": {"keys": [{"kty": "RSA", "kid": provider.key_id, "n": base64url(modulus), "e": "AQAB"}]},
            "/user": {"sub": provider.claims["sub"]} | provider.user_info,
        }
        return self.answer(200, documents[address.path])

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        grant = self.server.grants.pop(form["code"], {})
        proof = {
            "redirect_uri": form["redirect_uri"],
            "code_challenge_method": "S256",
            "code_challenge": base64url(hashlib.sha256(form["code_verifier"].encode()).digest()),
        }
        is_client = (
            self.headers["Authorization"]
            == f"Basic {b64encode(f'{CLIENT_ID}:{CLIENT_SECRET}'.encode()).decode()}"
        )
        if not is_client or grant | proof != grant:
            return self.answer(400, {"error": "invalid_grant"})
        return self.answer(
            200,
            {"access_token": "t", "token_type": "Bearer", "id_token": self.server.id_token(grant["nonce"])},
        )

    def answer(self, status, document, **headers):
        self.send_response(503 if self.server.down else status)
        for name, value in (headers | {"Content-Type": "application/json"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass
