FROM python:3.11.13-slim
WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY --chown=nobody:nogroup app.py .
ENV PYTHONUNBUFFERED=1
USER nobody
CMD ["python", "app.py"]
