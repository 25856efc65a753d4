"""The address of every page. Those of the API are in each app's `api.py`."""

from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path

from tai256c_site import plotly_script, status
from tai256c_site.access import views as access
from tai256c_site.api import api
from tai256c_site.archives import views as archives
from tai256c_site.atlas import gallery as atlas
from tai256c_site.explorer import views as explorer
from tai256c_site.home import views as home
from tai256c_site.jobs.pages import job_page
from tai256c_site.jobs.pages import views as jobs
from tai256c_site.lessons import views as lessons
from tai256c_site.manual import views as manual
from tai256c_site.problems import views as problems
from tai256c_site.reports import report as reports
from tai256c_site.studies import views as studies

EXPLORER = [
    path("jobs/<int:job_id>/nodes/", explorer.explore, name="tree"),
    path("jobs/<int:job_id>/nodes/<str:node>/", explorer.explore, name="node"),
]
urlpatterns = [
    path("api/", api.urls),
    path("status/", status.page, name="status"),
    path("plotly.min.js", plotly_script.script, name="plotly"),
    path("health", status.health, name="health"),
    path("", home.home, name="home"),
    path("account/", access.account, name="account"),
    path("account/login/", LoginView.as_view(), name="login"),
    path("account/logout/", LogoutView.as_view(), name="logout"),
    path("atlas/", atlas.index, name="atlas"),
    path("jobs/", jobs.index, name="jobs"),
    path("jobs/new/", jobs.new_job, name="new-job"),
    path("jobs/hints/", jobs.launch_hints, name="launch-hints"),
    path("jobs/ids/", jobs.matching_ids, name="job-ids"),
    path("jobs/list/", jobs.job_list, name="job-list"),
    path("jobs/<int:job_id>/", job_page.job_page, name="job"),
    path("", include((EXPLORER, "explorer"))),
    path("problems/", problems.index, name="problems"),
    path("problems/new/", problems.new, name="new-problem"),
    path("problems/examples/<slug:slug>/", problems.example, name="example"),
    path("problems/examples/<slug:slug>.txt", problems.example_file, name="example-file"),
    path("problems/examples/<slug:slug>/<slug:table>.csv", problems.example_table, name="example-table"),
    path("problems/<int:problem_id>/", problems.show, name="problem"),
    path("jobs/<int:job_id>/report/", reports.report_page, name="report"),
    path("lessons/", lessons.index, name="lessons"),
    path("lessons/lecturer/", lessons.lecturer, name="lessons-lecturer"),
    path("lessons/worksheet/", lessons.worksheet, name="lessons-worksheet"),
    path("lessons/<slug:slug>/", lessons.lesson, name="lesson"),
    path("lessons/<slug:slug>/job/", lessons.launch, name="lesson-job"),
    path("studies/", studies.index, name="studies"),
    path("studies/new/", studies.new, name="new-study"),
    path("studies/count/", studies.count, name="study-count"),
    path("studies/<int:study_id>/", studies.study, name="study"),
    path("compare/", studies.compare, name="compare"),
    path("estimates/", studies.estimates, name="estimates"),
    path("estimates/<str:ids>/", studies.estimate, name="estimate"),
    path("import/", archives.import_page, name="import"),
    path("recording/", archives.recording_page, name="recording"),
    path("check/", archives.check_form, name="check"),
    path("check/<int:check_id>/", archives.check_page, name="check-result"),
    path("manual/", manual.index, name="manual"),
    path("manual/<slug:name>/", manual.page, name="manual-page"),
    path("manual/<slug:name>.png", manual.picture, name="manual-picture"),
    path("manual/source/<path:path>", manual.source, name="manual-source"),
]
handler400 = "tai256c_site.access.middleware.bad_request"
