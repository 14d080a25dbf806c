"""Who may use each route. It is written apart from the server's own table, so that a slip in either shows."""

ANYONE = {None, "admin", "therapist", "integration", "station", "patient"}
ADMIN = {"admin"}
STAFF = {"admin", "therapist"}
STAFF_AND_PROGRAMS = {"admin", "therapist", "integration"}

CLINICAL_RESOURCES = ("Patient", "ServiceRequest", "Procedure", "Observation", "DiagnosticReport")


def _fhir_reading(*kinds):
    return "".join(f"GET /fhir/{k}\nPOST /fhir/{k}/_search\nGET /fhir/{k}/{{}}\n" for k in kinds)


# Each line is methods, then paths. `{}` is any parameter, and `~` is /api/v1.
_GROUPS = (
    (
        ANYONE,
        """
        GET /healthz /readyz /fhir/metadata
        GET ~/auth ~/auth/sso ~/auth/sso/callback
        POST ~/auth/sign-in ~/auth/sign-out ~/auth/code ~/auth/first-admin
        """,
    ),
    ({"station"}, "WS ~/bridge"),
    ({"patient"}, "GET ~/my/progress"),
    ({"admin", "integration"}, "GET /metrics"),
    (
        ADMIN,
        """
        GET POST ~/users ~/tokens ~/webhooks
        PATCH ~/users/{}
        DELETE ~/tokens/{}
        PATCH DELETE ~/stations/{} ~/webhooks/{}
        GET ~/webhook-deliveries
        POST ~/webhooks/{}/ping ~/webhook-deliveries/{}/retry
        GET ~/audit ~/cohort.zip ~/patients/{}/export.zip
        POST ~/patients/{}/erase ~/patients/{}/merge
        """
        + _fhir_reading("AuditEvent"),
    ),
    (
        STAFF,
        """
        POST ~/auth/password
        POST ~/stations/{}/cpm/start ~/stations/{}/cpm/home ~/stations/{}/cpm/release ~/stations/{}/cpm/reset
        PUT DELETE ~/patients/{}/cpm-limits/{}
        POST DELETE ~/stations/{}/cpm/calibration
        POST ~/stations/{}/cpm/calibration/steps/{} ~/stations/{}/cpm/calibration/save
        GET POST ~/patients/{}/links
        DELETE ~/patients/{}/links/{}
        """,
    ),
    (
        STAFF_AND_PROGRAMS,
        """
        GET /openapi.json /docs /docs/{}
        GET POST ~/patients ~/programs ~/sessions ~/sessions/{}/analyses
        GET PATCH ~/patients/{} ~/sessions/{} ~/orders/{}
        GET PUT ~/programs/{} ~/patients/{}/goals
        GET ~/orders ~/patients/{}/progress ~/patients/{}/progress.pdf ~/patients/{}/progress/export/{}
        GET ~/sessions/{}/signal.csv ~/sessions/{}/curves ~/sessions/{}/report.pdf ~/sessions/{}/export/{}
        POST ~/sessions/{}/stop ~/sessions/{}/pause ~/sessions/{}/resume ~/sessions/{}/redo
        POST ~/sessions/{}/move ~/sessions/{}/markers
        DELETE ~/sessions/{}/markers/{}
        POST ~/imports ~/imports/preview ~/imports/patients
        GET ~/stations ~/stations/{}
        POST ~/stations/{}/signal-check
        WS ~/stations/{}/live ~/clinic/live
        POST ~/stations/{}/cpm/stop
        GET ~/stations/{}/cpm ~/stations/{}/cpm/log ~/stations/{}/cpm/calibration/methods
        GET ~/patients/{}/cpm-limits ~/patients/{}/cpm-limits/{} ~/patients/{}/cpm-calibrations
        GET ~/cpm-runs ~/cpm-runs/{} ~/cpm-runs/{}/trace ~/cpm-runs/{}/log ~/cpm-runs/{}/signal.csv
        POST PUT /fhir/Patient /fhir/ServiceRequest
        PUT /fhir/Patient/{} /fhir/ServiceRequest/{}
        GET /fhir/Patient/{}/_history/{} /fhir/ServiceRequest/{}/_history/{} /fhir/Binary/{}
        GET POST PUT PATCH DELETE /fhir /fhir/{}
        """
        + _fhir_reading(*CLINICAL_RESOURCES, "Device", "CodeSystem"),
    ),
)


def routes_in(text):
    """(method, path) pairs."""
    for words in map(str.split, text.replace("~", "/api/v1").splitlines()):
        for method in filter(str.isupper, words):
            yield from ((method, path) for path in words if path.startswith("/"))


ALLOWED = {route: roles for roles, text in _GROUPS for route in routes_in(text)}
