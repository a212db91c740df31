apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: deny-all
  namespace: autocoder-runs
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
---
# For blockNetwork: false. It opens DNS and public addresses, but not private ranges or a cloud's metadata service.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: open-network
  namespace: autocoder-runs
spec:
  podSelector:
    matchLabels:
      autocoder/network: open
  policyTypes: [Egress]
  egress:
    # At any address: the resolver may be a pod, a cache on the node, or the cloud's own.
    - ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
    - to:
        - podSelector:
            matchLabels:
              autocoder/network: probe
---
# The pod that "autocoder doctor" listens in. Every pod is let in, so only the sender's own policy can stop it.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: probe
  namespace: autocoder-runs
spec:
  podSelector:
    matchLabels:
      autocoder/network: probe
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector: {}
      ports:
        - { protocol: TCP, port: 8080 }
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: deny-all
  namespace: autocoder-builds
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
---
# Builds download packages. An index at a private address needs a policy of your own beside this one.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: open-network
  namespace: autocoder-builds
spec:
  podSelector:
    matchLabels:
      autocoder/network: open
  policyTypes: [Egress]
  egress:
    # At any address: the resolver may be a pod, a cache on the node, or the cloud's own.
    - ports:
        - { protocol: UDP, port: 53 }
        - { protocol: TCP, port: 53 }
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
