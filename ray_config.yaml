# A Ray cluster on AWS: `ray up ray_config.yaml`, from the project's folder. See docs/cluster.md.
# It needs `pip install boto3`, and the ImageId below.
cluster_name: ihfpso
max_workers: 4
idle_timeout_minutes: 10
# `ray up` ships your token, and makes one if you have none. A file mount of it would turn that off.
auth_mode: token

provider:
  type: aws
  region: us-east-1
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: ihfpso
  run_options:
    - --ulimit nofile=65536:65536
    # Ray's images are on Pacific time. Put the shop's zone here, such as Europe/Berlin.
    - --env TZ=Etc/UTC

head_node_type: head
available_node_types:
  head:
    # The head runs the driver, and no islands.
    resources: {CPU: 0}
    node_config:
      InstanceType: m7a.xlarge
      # Without one, Ray boots an Ubuntu that is past its end of life. For Ubuntu 24.04, ask:
      #   aws ssm get-parameter --region us-east-1 --query Parameter.Value --output text --name \
      #     /aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      ImageId: &image ami-FILL-IN
      BlockDeviceMappings: &disk
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 140}
  worker:
    # --workers 64 brings up the rest.
    min_workers: 1
    max_workers: 4
    resources: {}
    node_config:
      InstanceType: c7a.4xlarge
      ImageId: *image
      BlockDeviceMappings: *disk

file_mounts:
  ~/ihfpso: .
rsync_exclude: ["**/.git", "**/.venv", "**/runs"]
rsync_filter: [.gitignore]

# Ubuntu's own image has no Docker.
initialization_commands:
  - cloud-init status --wait || true
  - command -v docker || (sudo apt-get update && sudo apt-get install -y docker.io)
  - sudo usermod -aG docker $USER

setup_commands:
  - pip install ~/ihfpso

head_start_ray_commands:
  - ray stop
  - ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ray stop
  - ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats
