"""The routes. Each validates, hands its work to `app.http.service`, and shapes the answer."""

from halfspace.app.http.routes import jobs, operations, results, submissions

ROUTES = tuple(route for module in (submissions, jobs, results, operations) for route in module.router.routes)
