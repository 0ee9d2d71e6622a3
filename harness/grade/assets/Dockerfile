# mdriver and a compiler. It holds no trace and no rubric, so it may be public.
FROM debian:12-slim
COPY . /autograder
RUN sh /autograder/setup.sh && chmod +x /autograder/run.sh
