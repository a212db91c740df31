"""Runs in containers: builds images, and moves files in and out of Kubernetes Jobs."""
