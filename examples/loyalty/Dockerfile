FROM python:3.11.13-slim
WORKDIR /app
COPY requirements.txt .
RUN pip install --no-cache-dir -r requirements.txt
COPY app.py .
# In a container, the sidecar calls from another address.
ENV HOST=0.0.0.0 PYTHONUNBUFFERED=1
USER nobody
CMD ["python", "app.py"]
